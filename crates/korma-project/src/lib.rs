//! CPM packages, their versions, and where a Curry module is found.
