//! The diagnostics of the `.fcy` reader.

korma_base::codes! {
    BAD_FLATCURRY = "bad-flatcurry",
}
