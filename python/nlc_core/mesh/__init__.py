"""A Meshtastic or MeshCore node as a radio, through its makers' package."""
