"""Finds heartbeats in an ECG and judges the lead that they came from."""
