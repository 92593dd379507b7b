"""What methods share: the run and its scales, starts, the local solver and line scans."""
