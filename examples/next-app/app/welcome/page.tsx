export const instant = false;

export default async function Page({ searchParams }: PageProps<'/welcome'>) {
  const { summary } = await searchParams;
  return (
    <>
      <h1>Welcome</h1>
      <p id="summary">{summary}</p>
    </>
  );
}
