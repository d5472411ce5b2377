# gstat fits one variogram to a table of x, y and value, and kriges Walker Lake's grid from all samples.
suppressMessages({ library(sp); library(gstat) })
samples <- read.csv(commandArgs(TRUE)[1])
coordinates(samples) <- ~ x + y
grid <- SpatialPoints(expand.grid(x = 1:260, y = 1:300))
model <- fit.variogram(variogram(value ~ 1, samples), vgm(c("Sph", "Exp")))
map <- krige(value ~ 1, samples, grid, model, debug.level = 0)
above <- 1 - pnorm(500, map$var1.pred, sqrt(pmax(map$var1.var, 0)))
