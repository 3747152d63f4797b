namespace OrleansVif.Data.Disk;

/// <summary>Temporary files that the system removes however the process ends.</summary>
internal static class ScratchFile
{
    public static FileStream Create()
    {
        string path = Path.Combine(Path.GetTempPath(), $"orleans-vif-{Guid.NewGuid():N}.tmp");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows()) options.Options = FileOptions.DeleteOnClose;
        else options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            var file = new FileStream(path, options);
            if (!OperatingSystem.IsWindows()) File.Delete(path);
            return file;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(e);
        }
    }

    /// <summary>Explains a failure to create or fill one, without its name, which the user never chose.</summary>
    public static IOException Unwritable(Exception cause)
    {
        string reason = cause switch
        {
            DirectoryNotFoundException => "there is no such folder",
            UnauthorizedAccessException => "permission is denied",
            ArgumentOutOfRangeException => "its file system allows no file that large",
            _ => cause.Message.Split(" : ")[0].TrimEnd('.'),
        };
        string variable = OperatingSystem.IsWindows() ? "TMP" : "TMPDIR";
        return new IOException(
            $"A scratch file cannot be written in {Path.GetTempPath()}: {reason}. "
            + $"Set {variable} to a folder with room.",
            cause);
    }
}
