"""Long-term availability of each service, weighted over satellite outages (Konno 5.2)."""
