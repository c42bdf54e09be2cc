"""The box: setpoints to inverter commands, measurements back."""
