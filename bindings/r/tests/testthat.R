library(testthat)
library(orleansvif)

if (nzchar(Sys.getenv("ORLEANS_VIF_PROGRAM")) || nzchar(Sys.which("orleans-vif"))) test_check("orleansvif")
