//! Against a slow twin.
