//! Lines and fills as SVG.
