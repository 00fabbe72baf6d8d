"""Bluetooth links, through BlueZ on the system D-Bus."""
