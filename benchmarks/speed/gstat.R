# Runs one workload in gstat: Rscript gstat.R FOLDER WORKLOAD CELL_SIZE REALIZATIONS
# It writes the result as doubles to FOLDER/peer.bin, and prints the seconds that computing took.
suppressMessages({ library(sp); library(gstat) })
arguments <- commandArgs(TRUE)
setwd(arguments[1])
workload <- arguments[2]

if (workload == "data") {
  data(walker)
  write.csv(as.data.frame(walker)[c("X", "Y", "V")], "walker.csv", row.names = FALSE)
  write.csv(as.data.frame(walker.exh)[c("X", "Y", "V")], "exhaustive.csv", row.names = FALSE)
  quit()
}

size <- as.numeric(arguments[3])
count <- as.integer(arguments[4])
samples <- read.csv("samples.csv")
coordinates(samples) <- ~ x + y
grid <- SpatialPoints(expand.grid(x = seq(0.5 + size / 2, 260.5, size),
                                  y = seq(300.5 - size / 2, 0.5, -size)))
model <- vgm(0.8, "Sph", 60, 0.2, anis = c(160, 0.5))
thresholds <- c(4.8, 42.1, 93.8, 154.8, 221.2, 294.1, 380, 485.2, 634)

indicators <- function(simple = FALSE, ...) {
  object <- NULL
  for (k in 0:8) {
    p <- (k + 1) / 10
    nugget <- (0.1 + 0.025 * k) * p * (1 - p)
    own <- vgm(p * (1 - p) - nugget, "Sph", 70 - 4 * k, nugget, anis = c(160, 0.5))
    samples$below <- as.numeric(samples$value <= thresholds[k + 1])
    options <- list(object, paste0("i", k), below ~ 1, samples, model = own, nmax = 24, ...)
    object <- do.call(gstat, c(options, if (simple) list(beta = p)))
  }
  object
}

set.seed(1)
seconds <- system.time(result <- switch(workload,
  "indicator-simulation" = predict(indicators(TRUE, set = list(order = 4)), grid, nsim = count,
                                   indicators = TRUE, debug.level = 0)@data,
  "gaussian-simulation" = krige(value ~ 1, samples, grid, model, beta = 0, nmax = 24, nsim = count,
                                debug.level = 0)@data,
  "indicator-kriging" = predict(indicators(), grid, debug.level = 0)@data[paste0("i", 0:8, ".pred")],
  "kriging" = krige(value ~ 1, samples, grid, model, nmax = 24, debug.level = 0)@data,
  "variogram" = variogram(value ~ 1, samples, width = 5, cutoff = 100)["gamma"],
  "indicator-variograms" = variogram(indicators(), width = 5, cutoff = 100)[c("id", "gamma")]
))[["elapsed"]]

result <- switch(workload,
  # Realizations are checked against kriging, since no two programs draw the same ones.
  "indicator-simulation" = ,
  "gaussian-simulation" = 0,
  "indicator-variograms" = {
    names <- outer(paste0("i", 0:8), paste0("i", 0:8), function(a, b) {
      ifelse(a == b, a, paste(pmin(a, b), pmax(a, b), sep = "."))
    })
    sapply(names, function(name) result$gamma[result$id == name])
  },
  as.matrix(result)
)
writeBin(as.numeric(result), "peer.bin")
cat(seconds, "\n")
