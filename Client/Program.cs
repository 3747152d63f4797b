using System.Runtime.InteropServices;
using System.Text;
using OrleansVif.Client;
using OrleansVif.Client.Running;

WarmUp.Start(args);
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(Console.Out, Console.Error)
{
    ShowsProgress = !Console.IsErrorRedirected,
    OwnsProcess = true,
};
using var interrupted = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return await Cli.RunAsync(args, terminal, interrupted.Token);

// The first signal stops the job and removes unfinished files. A second one ends the process.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interrupted.IsCancellationRequested;
    terminal.IsTerminated = signal.Signal == PosixSignal.SIGTERM;
    _ = interrupted.CancelAsync();
}
