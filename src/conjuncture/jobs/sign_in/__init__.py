"""Signing in through the institution's OpenID Connect provider."""
