namespace OrleansVif.Refitting;

/// <summary>The fit of the reported model, on the columns of a <see cref="Refitter"/>.</summary>
internal interface IReportedFit
{
    /// <summary>The intercept, and then a slope for each standardized term.</summary>
    double[] Coefficients { get; }

    bool Converged { get; }

    /// <summary>The scale of the residuals, or the nuisance number of another family.</summary>
    double Scale { get; }

    /// <summary>Its standard errors, or null if it is exact or no refit.</summary>
    CoefficientErrors? Errors(StandardErrors kind);

    /// <summary>The rows of the fit whose robust weight is low.</summary>
    int CountDownWeighted();

    /// <summary>Advises where the data plainly breaks an assumption.</summary>
    void Advise();
}
