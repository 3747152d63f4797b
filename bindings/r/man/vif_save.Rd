\name{vif_save}
\alias{vif_save}
\alias{vif_load}
\alias{vif_report}
\title{Model Files and Reports}
\description{
  \code{vif_save} writes the model file that Python and the command line read too, and \code{vif_load} reads theirs.
  \code{vif_report} writes the HTML page of a result.
}
\usage{
vif_save(object, file)
vif_load(file)
vif_report(object, file)
}
\arguments{
  \item{object}{A result.}
  \item{file}{A path.}
}
\details{
  A model file knows columns, not formulas. For a term such as \code{log(x)} it needs a column of that name.
  \code{\link{saveRDS}} keeps the whole result, with its formula's terms and its data.
}
\value{
  \code{vif_load} gives a model for \code{\link[=predict.vif_model]{predict}}. The others give the path, invisibly.
}
