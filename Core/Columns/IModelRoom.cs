namespace OrleansVif.Columns;

/// <summary>Where a model that has outgrown its estimate gets more memory.</summary>
internal interface IModelRoom
{
    /// <summary>Takes room. It is owed to <see cref="Release"/> even if this throws, which ends the job.</summary>
    void Reserve(long amount);

    void Release(long amount);
}
