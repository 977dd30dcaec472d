import { notFound } from 'next/navigation';
import { currentUser } from '../../session';
import { edit } from '../actions';
import { drafts } from '../store';
import { EditForm } from './edit-form';

export default async function Page({ params }: PageProps<'/drafts/[id]'>) {
  const draft = drafts.get(Number((await params).id));
  const user = await currentUser();
  if (user instanceof Error || draft?.owner !== user.name) notFound();
  return <EditForm save={edit.bind(null, draft.id)} text={draft.text} />;
}
