"""The files of ground stations, which hold MAVLink mission items."""
