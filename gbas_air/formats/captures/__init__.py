"""Recordings of radio samples. They are only ever read: this is a landing system's band."""
