//! What the report says of a fault.
