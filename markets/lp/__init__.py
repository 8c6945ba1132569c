"""Linear programmes as arrays, and their solution by HiGHS."""
