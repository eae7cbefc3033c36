"""How people and programs reach the service: HTTP, the browser and the terminal."""
