using Microsoft.Extensions.Options;
using OrleansVif.Columns;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Services;

/// <summary>
/// What the jobs on one silo hold. Their estimates were admitted, so only growth beyond those can overrun the bound.
/// Growth first evicts columns. Then the job that has grown most fails, at its next step, and no other.
/// </summary>
internal sealed class SiloMemory(IOptions<VifOptions> options, IDataStore store)
{
    private readonly long _bound = options.Value.Memory;
    private readonly MemoryBudget? _columns = store.Budget;
    private readonly Dictionary<string, Account> _jobs = [];

    /// <summary>
    /// The account of a job, which its leader and its workers on this silo share. Embedded silos keep none: their one
    /// job has the whole process.
    /// </summary>
    public Lease<Account?> Open(string job, long estimate)
    {
        if (_columns is null) return new Lease<Account?>(null);
        lock (_jobs)
        {
            var account = _jobs.GetValueOrDefault(job) ?? new Account(this);
            _jobs[job] = account;
            account.Users++;
            Change(account, () => account.Estimate = Math.Max(account.Estimate, estimate));
            return new Lease<Account?>(account, () => Close(job, account));
        }
    }

    private void Close(string job, Account account)
    {
        lock (_jobs)
        {
            account.Users--;
            if (account.Users > 0) return;
            _jobs.Remove(job);
            Change(account, () => account.Fetched = 0);
        }
    }

    /// <summary>Changes an account, and takes its growth from the columns or gives it back.</summary>
    private void Change(Account account, Action change)
    {
        long more;
        lock (_jobs)
        {
            long before = account.Growth;
            change();
            more = account.Growth - before;
        }

        if (more > 0) _columns!.Reserve(more);
        else _columns!.Release(-more);
    }

    private void RequireRoom(Account account)
    {
        lock (_jobs)
        {
            long others = _jobs.Values.Where(job => job != account).Sum(job => job.Bytes);
            bool hasGrownMost = account.Growth > 0 && _jobs.Values.All(job => job.Growth <= account.Growth);
            if (hasGrownMost && account.Bytes + others > _bound) throw Outgrown(account.Bytes, others);
        }
    }

    private JobException Outgrown(long needed, long others)
    {
        string rest = others > 0 ? $", of which other jobs hold {ByteSize.Format(others)}" : "";
        return new JobException(
            $"The model has outgrown a silo's memory. The job needs {ByteSize.Format(needed)} so far, "
            + $"and the memory bound is {ByteSize.Format(_bound)}{rest}. "
            + "Raise --memory on the silos, or use --max-terms or fewer rows.");
    }

    /// <summary>The memory of one job on this silo, apart from the columns that are kept.</summary>
    internal sealed class Account(SiloMemory silo) : IModelRoom
    {
        public int Users { get; set; }

        public long Estimate { get; set; }

        /// <summary>What its models here have taken beyond the estimate.</summary>
        public long Reserved { get; set; }

        /// <summary>The most that the vectors of one question to its shards have taken.</summary>
        public long Fetched { get; set; }

        /// <summary>Shards share the vectors of a model on their own silo, so those count once.</summary>
        public long Bytes => Math.Max(Estimate + Reserved, Fetched);

        public long Growth => Bytes - Estimate;

        public void Reserve(long amount)
        {
            silo.Change(this, () => Reserved += amount);
            silo.RequireRoom(this);
        }

        public void Release(long amount) => silo.Change(this, () => Reserved -= amount);

        /// <summary>Makes room for the vectors of a question, before they are fetched.</summary>
        public void Fetch(long bytes)
        {
            silo.Change(this, () => Fetched = Math.Max(Fetched, bytes));
            silo.RequireRoom(this);
        }
    }
}
