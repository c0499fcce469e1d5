"""Body movement, from accelerometers and activity counts."""
