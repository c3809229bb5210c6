//! The occurrence search on small tasks.
