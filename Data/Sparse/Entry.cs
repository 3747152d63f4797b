namespace OrleansVif.Data.Sparse;

/// <summary>One cell that a sparse file lists. Rows and columns count from 0.</summary>
internal readonly record struct Entry(int Row, int Column, double Value);
