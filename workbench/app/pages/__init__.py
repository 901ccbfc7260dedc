"""One module a page. Each has a `PAGE`, and `workbench.app.contents` lists them."""
