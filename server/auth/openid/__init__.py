"""The client of an OpenID provider: the code flow with PKCE. It says who somebody is, and never who may get in."""
