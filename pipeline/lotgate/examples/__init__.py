"""Examples that are simulated when they are asked for."""
