"""The building, its static method and its time histories, for both kinds."""
