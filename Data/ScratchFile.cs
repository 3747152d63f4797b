namespace OrleansVif.Data;

/// <summary>Temporary files that the system removes however the process ends.</summary>
internal static class ScratchFile
{
    public static FileStream Create()
    {
        string path = Path.Combine(Path.GetTempPath(), $"orleans-vif-{Guid.NewGuid():N}.tmp");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 0 };
        if (OperatingSystem.IsWindows()) options.Options = FileOptions.DeleteOnClose;
        else options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        if (!OperatingSystem.IsWindows()) File.Delete(path);
        return file;
    }
}
