"""What `ResultView` shows of each study. A study with no module here shows its figures."""
