"""`python -m conjuncture`."""

from conjuncture.app.cli import main

main()
