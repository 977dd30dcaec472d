import Link from 'next/link';
import { currentContext } from '../session';
import { remove } from './actions';
import { drafts } from './store';

const REASONS = new Map([
  ['locked', 'That draft is locked'],
  ['not_yours', 'That draft is not yours'],
]);

export const instant = false;

export default async function Page({ searchParams }: PageProps<'/drafts'>) {
  const { failed } = await searchParams;
  const { user } = await currentContext();
  if (!user) return <h1>Sign in first</h1>;
  const own = [...drafts.values()].filter(({ owner }) => owner === user.name);
  return (
    <div className="stack">
      <h1>Drafts</h1>
      <p id="form-error" role="alert" className="error">
        {failed && (REASONS.get(String(failed)) ?? 'The draft could not be deleted')}
      </p>
      {own.map(({ id, text }) => (
        <form key={id} action={remove.bind(null, id)}>
          <Link href={`/drafts/${id}`}>{text}</Link>
          <button>Delete draft {id}</button>
        </form>
      ))}
    </div>
  );
}
