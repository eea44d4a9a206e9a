# Prints the task, the best CPU time and the deviance of gnm's fit to each file of cells in a folder.
suppressMessages(library(gnm))
folder <- commandArgs(trailingOnly = TRUE)[1]
predictors <- c(
  LC = "age + Mult(age, year)",
  CBD = "year + year:centred",
  APC = "age + year + born",
  M6 = "year + year:centred + born",
  M7 = "year + year:centred + year:I(centred^2) + born",
  RH = "age + Mult(age, year) + born"
)
cat(extSoftVersion()[["BLAS"]], "\n", sep = "")
for (file in list.files(folder, "[.]csv$", full.names = TRUE)) {
  task <- sub("[.]csv$", "", basename(file))
  model <- sub(" .*", "", task)
  cells <- transform(read.csv(file), centred = age - mean(unique(age)), born = factor(year - age))
  cells <- transform(cells, age = factor(age), year = factor(year))
  form <- as.formula(paste("deaths ~ -1 + offset(log(exposure)) +", predictors[[model]]))
  start <- NULL
  if (model == "RH") {
    start <- c(scan(file.path(folder, "start.txt"), quiet = TRUE), rep(0, nlevels(cells$born) - 1))
  }
  best <- Inf
  for (seed in 1:3) {
    set.seed(seed)
    used <- system.time(fit <- suppressWarnings(gnm(form, family = poisson, data = cells, start = start, verbose = FALSE)))
    best <- min(best, used[["user.self"]] + used[["sys.self"]])
  }
  cat(task, best, format(deviance(fit), digits = 12), sep = ",")
  cat("\n")
}
