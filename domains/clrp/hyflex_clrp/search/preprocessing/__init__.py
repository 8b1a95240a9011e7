"""Turns an instance into the network that the engine works on. Start at `builder`."""
