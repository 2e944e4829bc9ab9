"""What lies under the map: tiles of the user's choice, and the terrain as shading."""
