# gstat's automatic fit and ordinary kriging of the cases that fitting.py wrote into a folder.
suppressMessages(library(gstat))
folder <- commandArgs(TRUE)[1]
read_cases <- function(name) {
  table <- read.csv(file.path(folder, name))
  split(table, table$case)
}

predict_case <- function(data, targets) {
  curve <- variogram(z ~ 1, ~ x + y, data)
  model <- suppressWarnings(fit.variogram(curve, vgm(NA, c("Sph", "Exp", "Gau"), NA, NA)))
  kriged <- krige(z ~ 1, ~ x + y, data, targets, model, nmax = 24, debug.level = 0)
  cbind(kriged$var1.pred, kriged$var1.var)
}
results <- Map(
  function(data, targets) {
    tryCatch(predict_case(data, targets), error = function(e) matrix(NA, nrow(targets), 2))
  },
  read_cases("samples.csv"), read_cases("targets.csv")
)
write.table(do.call(rbind, results), file.path(folder, "gstat.csv"), sep = ",", na = "nan",
            row.names = FALSE, col.names = FALSE)
