//! Fractint's `.l` and `.ifs` files.
