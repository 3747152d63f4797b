using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace OrleansVif.Tests.Cluster;

/// <summary>A server that a test started, with all that it has printed.</summary>
internal sealed class ServerProcess : IDisposable
{
    private static readonly HashSet<int> GivenPorts = [];

    private readonly StringBuilder _log = new();

    public ServerProcess(Process process)
    {
        Process = process;
        process.OutputDataReceived += Append;
        process.ErrorDataReceived += Append;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public Process Process { get; }

    public string Log
    {
        get
        {
            lock (_log) return _log.ToString();
        }
    }

    /// <summary>
    /// Free loopback ports from below the range that the system gives to outgoing connections, so that they stay free.
    /// None is given twice, since its server may not have bound it yet.
    /// </summary>
    public static int[] FreePorts(int count)
    {
        var ports = Enumerable.Range(0, 1000).Select(_ => Random.Shared.Next(23000, 29999));
        lock (GivenPorts) return [.. ports.Where(GivenPorts.Add).Where(IsFree).Take(count)];
    }

    /// <summary>Waits for the end, and checks the exit code and the last message, which must be plain.</summary>
    public async Task EndsAsync(int code, params string[] phrases)
    {
        await Tool.UntilAsync(() => Task.FromResult(Process.HasExited), "the server ends");
        await Process.WaitForExitAsync(Token);
        Assert.True(Process.ExitCode == code, $"Exit code {Process.ExitCode}:\n{Log}");
        var plain = Log.Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => !line.StartsWith('{'));
        if (code == 0) return;
        string last = Assert.Single(plain);
        Assert.StartsWith("error: ", last, StringComparison.Ordinal);
        Assert.All(phrases, phrase => Assert.Contains(phrase, last, StringComparison.Ordinal));
    }

    public Task SaysAsync(string text) => Tool.UntilAsync(
        () => Task.FromResult(Log.Contains(text, StringComparison.Ordinal) || (Process.HasExited ? throw new InvalidOperationException($"The server ended:\n{Log}") : false)),
        $"the server says '{text}'");

    /// <summary>Sends SIGKILL.</summary>
    public void Kill()
    {
        Process.Kill();
        Process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        Process.Dispose();
    }

    private static bool IsFree(int port)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private void Append(object sender, DataReceivedEventArgs line)
    {
        lock (_log) _log.AppendLine(line.Data);
    }
}
