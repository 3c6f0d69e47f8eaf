//! The warnings of korma: from the causes of failures to words.
