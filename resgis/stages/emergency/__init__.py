"""Stage II: temporary crossings that reconnect places to a facility."""
