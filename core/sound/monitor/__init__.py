"""The live monitor: inputs, alarms, the recording and the link to a carer."""
