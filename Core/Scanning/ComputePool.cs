using System.Collections.Concurrent;

namespace OrleansVif.Scanning;

/// <summary>
/// The dedicated threads that run all numerics. They keep the .NET thread pool free, so that a busy silo still
/// answers calls and probes. Async code started here resumes here after every await.
/// </summary>
internal sealed class ComputePool : TaskScheduler, IDisposable
{
    [ThreadStatic]
    private static ComputePool? _owner;

    private readonly BlockingCollection<Task> _queue = [];
    private readonly Thread[] _threads;

    public ComputePool(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        _threads = new Thread[threads];
        for (int i = 0; i < threads; i++)
        {
            _threads[i] = new Thread(Work) { IsBackground = true, Name = "OrleansVif compute" };
            _threads[i].UnsafeStart();
        }
    }

    public int Threads => _threads.Length;

    public override int MaximumConcurrencyLevel => Threads;

    public Task Run(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.DenyChildAttach, this);

    public Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.DenyChildAttach, this);

    public Task<T> RunAsync<T>(Func<Task<T>> work) => Run(work).Unwrap();

    /// <summary>Lets the threads end once the queued work is done.</summary>
    public void Dispose() => _queue.CompleteAdding();

    /// <summary>Disposes of the pool and waits for its threads, so that the data they read can be closed.</summary>
    public void Drain()
    {
        Dispose();
        foreach (var thread in _threads) thread.Join();
    }

    protected override void QueueTask(Task task)
    {
        try
        {
            _queue.Add(task);
        }
        catch (InvalidOperationException)
        {
            // Cancelled work can still be unwinding after disposal, and must be able to finish.
            ThreadPool.QueueUserWorkItem(_ => TryExecuteTask(task));
        }
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        _owner == this && TryExecuteTask(task);

    protected override IEnumerable<Task> GetScheduledTasks() => _queue.ToArray();

    private void Work()
    {
        _owner = this;
        while (RunNext())
        {
        }
    }

    /// <summary>A method of its own, so that an idle thread keeps no finished task and its data alive.</summary>
    private bool RunNext()
    {
        if (!_queue.TryTake(out var task, Timeout.Infinite)) return false;
        TryExecuteTask(task);
        return true;
    }
}
