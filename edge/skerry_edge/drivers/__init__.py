"""Meters, inverters and other devices over Modbus."""
