"""What geometry screening costs over a day (Seo, section IV)."""
