"""Walking bouts, steps and gait measures, from one accelerometer in any orientation."""
