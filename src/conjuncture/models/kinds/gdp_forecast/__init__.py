"""The automatic leading indicator of GDP growth (Camba-Mendez, Kapetanios, Smith, Weale 2001)."""
