"""The gateway on the server's side, with a patient's phone for its radio."""
