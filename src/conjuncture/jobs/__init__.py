"""What the service does: ingest, publish, re-estimate, replay; scheduler and worker."""
