# gstat's side of time_maps.py: Rscript time_maps.R FOLDER daily|spacetime
suppressMessages({ library(sp); library(spacetime); library(gstat) })
arguments <- commandArgs(TRUE)
setwd(arguments[1])
known <- read.csv("known.csv")
wanted <- read.csv("wanted.csv")
seconds <- function() sum(proc.time()[1:2])
start <- seconds()

if (arguments[2] == "daily") {
  # One variogram from the pairs within all days: a day's own few stations give a worse one.
  pooled <- variogram(z ~ t, ~ x + y, known, dX = 0, cutoff = 500, width = 25)
  model <- fit.variogram(pooled, vgm(50, "Exp", 300, 10))
  fitted <- seconds()
  found <- matrix(NA, nrow(wanted), 2)
  for (day in unique(wanted$t)) {
    rows <- wanted$t == day
    kriged <- krige(z ~ 1, ~ x + y, known[known$t == day, ], wanted[rows, ], model, debug.level = 0)
    found[rows, ] <- cbind(kriged$var1.pred, kriged$var1.var)
  }
} else {
  sparse <- function(table) {
    place <- paste(table$x, table$y)
    first <- !duplicated(place)
    days <- min(table$t):max(table$t)
    index <- cbind(match(place, place[first]), match(table$t, days))
    STS(SpatialPoints(table[first, c("x", "y")]), as.Date(days, origin = "1970-01-01"), index)
  }
  layout <- sparse(known)
  data <- STSDF(layout@sp, layout@time, known["z"], layout@index, layout@endTime)
  sample <- variogramST(z ~ 1, as(data, "STFDF"), tlags = 0:6, cutoff = 500, width = 25,
                        na.omit = FALSE, progress = FALSE)
  guess <- vgmST("sumMetric", space = vgm(15, "Sph", 150, 1), time = vgm(10, "Exp", 2, 0.5),
                 joint = vgm(80, "Sph", 1000, 2.5), stAni = 150)
  sizes <- extractPar(guess)
  model <- fit.StVariogram(sample, guess, fit.method = 7, stAni = 150, method = "L-BFGS-B",
                           lower = sizes / 1000, control = list(parscale = sizes, maxit = 1000))
  fitted <- seconds()
  kriged <- krigeST(z ~ 1, data, sparse(wanted), model, nmax = 50, stAni = model$stAni / 86400,
                    computeVar = TRUE, progress = FALSE)
  found <- cbind(kriged@data$var1.pred, kriged@data$var1.var)
}
write.table(found, "found.txt", row.names = FALSE, col.names = FALSE)
cat(fitted - start, seconds() - fitted, "\n", file = "seconds.txt")
