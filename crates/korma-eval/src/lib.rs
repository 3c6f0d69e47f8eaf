//! A FlatCurry interpreter and the search for failing calls.
