//! Examples for a PC.
