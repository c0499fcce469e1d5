"""Respiration on the tachogram's beat axis, from a belt or from the ECG."""
