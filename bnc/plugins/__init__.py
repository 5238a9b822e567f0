"""The three plug-in protocols, the values they exchange, and discovery."""
