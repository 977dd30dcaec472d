import { notFound } from 'next/navigation';
import { Fresh } from '../../fresh';
import { currentContext } from '../../session';
import { edit } from '../actions';
import { drafts } from '../store';
import { EditForm } from './edit-form';

export const instant = false;

export default async function Page({ params }: PageProps<'/drafts/[id]'>) {
  const draft = drafts.get(Number((await params).id));
  const { user } = await currentContext();
  if (!user || draft?.owner !== user.name) notFound();
  return (
    <Fresh>
      <EditForm save={edit.bind(null, draft.id)} text={draft.text} />
    </Fresh>
  );
}
